"""A page, as the session sees it."""

from tests.tiny import tree

GARDEN = (
    "( (S (NP-SBJ (DT The) (NN dog)) (VP (VBD found) (NP (DT a) (NN ball)) "
    "(PP-LOC (IN in) (NP (DT the) (NN garden)))) (. .)))"
)


class Tab:
    def __init__(self, session, number=0):
        self.session, self.view = session, session.sentence(number)

    def ask(self, name, *arguments, **keywords):
        answer = getattr(self.session, name)(
            self.view["number"], self.view["revision"], *arguments, **keywords
        )
        if "nodes" in answer:
            self.view = answer
        return answer

    def edit(self, op, **fields):
        return self.ask("edit", {"op": op, **fields})

    def key(self, text, start=None):
        nodes = self.view["nodes"][1:]
        return next(n["key"] for n in nodes if n["text"] == text and start in (None, n["span"][0]))

    @property
    def brackets(self):
        return [(*n["span"], n["text"]) for n in self.view["nodes"][1:] if n["kind"] == "phrase"]

    @property
    def tree(self):
        return self.session._tree(self.view["number"])


def on(start, *texts, **more):
    """A tab on the first of these trees, which are their own source."""
    trees = [tree(text) for text in texts]
    return Tab(start(trees, trees, **more))
