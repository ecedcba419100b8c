"""The editor: a page on loopback in which a person corrects converted trees, and the parser helps."""
