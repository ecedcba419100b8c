"""The span parser: its network, its vocabularies and its folder."""
