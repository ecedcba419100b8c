# CRAFT: 1,590 Penn-style trees are the target, and 5,241 other sentences in CoNLL-U are the source.
# docs/results.md says which articles make each folder. Name the folder that holds them here, or with --data.
data: ../../shared/data/craft
target: target
dev: target-dev
source: source
test: eval-gold
encoder: sentence-transformers/all-MiniLM-L6-v2
seed: 1
iterations: 1  # A second one did not help on the development trees.
