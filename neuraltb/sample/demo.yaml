# What `neuraltb run demo` runs: a tiny model-labelled sample, and no pretrained encoder.
target: target.mrg
dev: dev.mrg
test: test.mrg
source: source.conllu
encoder: none
width: 128
epochs: 18
rounds: 1
iterations: 1
