# A recipe for a machine with GPUs. No GPU has run it, so these values are a starting point.
#   neuraltb run configs/gpu.yaml --target ptb/ --source ud.conllu --out runs/mine --devices 4
device: cuda
encoder: FacebookAI/xlm-roberta-base
# Processes share each batch, so it must be large enough to keep them all busy. With a target of under
# 5,000 trees, delete this line and take one GPU: so few steps would teach little.
batch_tokens: 4000
iterations: 3
