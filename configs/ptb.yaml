# The Penn Treebank's usual split, for those who hold its licence (LDC99T42). It has never been run.
# In the folder given as --data, make train/ (WSJ sections 02 to 21), dev/ (22) and test/ (23) from the
# .mrg files. Copies or links to the sections' folders will do.
#   neuraltb run configs/ptb.yaml --data ptb/ --source en_ewt-ud-train.conllu --out runs/ptb
# Published figures are EVALB's: score with `evaluate --params COLLINS.prm` to compare with them.
target: train
dev: dev
test: test
device: cuda
encoder: FacebookAI/roberta-large
batch_tokens: 2000
