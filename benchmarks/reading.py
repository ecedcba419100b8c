"""How fast each format is read, and how the time grows with the file.

python benchmarks/reading.py DATA
"""

import sys
import tempfile
import time
from pathlib import Path

import neuraltb
from neuraltb.treebank.formats.table import FORMATS

SENTENCES = 100


def seconds(path: Path, name: str) -> float:
    """The least CPU time of three readings."""
    times = []
    for _ in range(3):
        start = time.process_time()
        neuraltb.read(path, format=name)
        times.append(time.process_time() - start)
    return min(times)


if __name__ == "__main__":
    data = Path(sys.argv[1], "old-french")
    trees, arcs = (neuraltb.read(data / name)[:SENTENCES] for name in ("target.psd", "source.conllu"))
    with tempfile.TemporaryDirectory() as folder:
        for name, format in FORMATS.items():
            sentences, times = list(arcs if format.has_dependencies else trees), []
            for copies in (1, 10):
                neuraltb.Treebank(sentences * copies).write(Path(folder, name), to=name)
                times.append(seconds(Path(folder, name), name))
            speed = 10 * sum(len(each.words) for each in sentences) / times[1]
            print(
                f"{name:12} {speed:9,.0f} words a second; ten times the file: {times[1] / times[0]:.1f} times"
            )
