# The papers' own setting: a small Chinese treebank of brackets (Sinica), and dependencies to convert into it.
#   neuraltb run configs/chinese.yaml --data DATA/chinese --out runs/chinese
# For a source that was annotated independently, add --source DATA/chinese/source-gsd.conllu.
target: target.txt
dev: target-dev.txt
test: eval-gold.txt
source: source.conllu
encoder: none
iterations: 1
