# Two independent annotations of Old French, both as published: UD into Penn-historical trees.
#   neuraltb data old-french --out data
#   neuraltb run configs/old-french.yaml --data data/old-french --out runs/old-french
target: target.psd
dev: target-dev.psd
test: eval-gold.psd
source: source.conllu
paired: target-paired.conllu
encoder: none
iterations: 1
