# A small, fast parser with no pretrained encoder, which learns from a converted treebank:
#   neuraltb train ptb/ --extra converted.mrg --config configs/student.yaml --out student
# docs/results.md has its speed and F1.
encoder: none
width: 128
learning_rate: 0.003
