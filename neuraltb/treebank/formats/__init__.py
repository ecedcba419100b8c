"""One file a format. A reader yields each sentence, or the `InputError` that stands in its place."""
