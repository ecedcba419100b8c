"""Random CCG derivations from a small model-written grammar."""

from neuraltb import Bracket, Tree

VP, ADVERB = r"S[dcl]\NP", r"(S\NP)\(S\NP)"
WORDS = {
    "NP": "she they Ada",
    "N": "owl mouse farmer barn field song",
    "N/N": "old small quiet",
    "NP[nb]/N": "the a every",
    VP: "sleeps sings waits",
    f"({VP})/NP": "sees hears follows",
    ADVERB: "often loudly",
    f"({ADVERB})/NP": "during despite",
    r"(NP\NP)/(S[dcl]/NP)": "that",
    "conj": "and",
    ".": ".",
}
RULES = {
    "top": [("S[dcl]", ".")],
    "S[dcl]": [("NP", VP)],
    "NP": [("NP[nb]/N", "N")] * 6 + [("NP", r"NP\NP"), ("NP", "NP[conj]")],
    "N": [("N/N", "N")],
    VP: [(f"({VP})/NP", "NP")] * 2 + [(VP, ADVERB)],
    ADVERB: [(f"({ADVERB})/NP", "NP")],
    r"NP\NP": [(r"(NP\NP)/(S[dcl]/NP)", "S[dcl]/NP")],
    "S[dcl]/NP": [(r"S/(S\NP)", f"({VP})/NP")],
    r"S/(S\NP)": [("NP",)],
    "NP[conj]": [("conj", "NP")],
}


def derivation(draw):
    words, tags, brackets = [], [], []

    def grow(label, depth):
        if label in WORDS and (label not in RULES or draw.random() < depth / 6):
            words.append(draw.choice(WORDS[label].split()))
            tags.append(label)
            return
        start, place = len(words), len(brackets)
        for child in draw.choice(RULES[label]):
            grow(child, depth + 1)
        brackets.insert(place, Bracket(start, len(words), "S[dcl]" if label == "top" else label))

    grow("top", 0)
    return Tree(tuple(words), tuple(tags), tuple(brackets), root=None)
