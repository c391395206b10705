"""``overlap``, ``partition`` and the ``turnover_`` methods."""
