"""The linear scorer, which reads source trees through conjunctions of facts."""
