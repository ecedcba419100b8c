# The Chinese Treebank 5.1's usual split, for those who hold its licence (LDC2005T01). It has never been run.
# In the folder given as --data, make these from the bracketed files, by the number in each file's name:
#   train/  1 to 270 and 440 to 1151      dev/  301 to 325      test/  271 to 300
#   neuraltb run configs/ctb.yaml --data ctb/ --source zh_gsdsimp-ud-train.conllu --out runs/ctb
target: train
dev: dev
test: test
language: zh
device: cuda
encoder: google-bert/bert-base-chinese
batch_tokens: 2000
