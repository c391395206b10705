"""Ranks and lineages: ``collapse=``, ``taxonomy=``, ``unidentified=`` and ``rank=``.

A layout lists its ``Taxa`` (``listing``), whose ``lineages`` come from their ``names`` or from a
``taxonomy``. Then ``one_rank`` chooses among them, and ``collapsing`` adds them up.
"""
