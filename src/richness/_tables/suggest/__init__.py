"""``suggest``: from the judgements of ``heuristics`` to one whole call.

``proposing`` is the way in. It drafts a call for the table's layout, and ``trying`` then makes
that call, and takes up what its warnings advise.
"""
