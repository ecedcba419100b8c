# Universal Dependencies from SUD, with no pairs: neuraltb run configs/chinese-sud.yaml --data DATA/chinese-sud
target: target.conllu
source: source.conllu
test: eval-gold.conllu
encoder: none
iterations: 1
