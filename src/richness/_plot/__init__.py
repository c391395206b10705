"""Drawing results with matplotlib, which is imported only when a plot is made."""
