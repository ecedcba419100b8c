# Icelandic: IcePaHC as published is the source, and 1,500 Greynir trees are the target. The two were
# annotated independently. docs/results.md describes the files; name their folder here, or with --data.
data: ../../shared/data/icelandic
target: target.mrg
dev: target-dev.mrg
source: source-icepahc
test: eval-gold.mrg
encoder: none
iterations: 1
