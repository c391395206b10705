"""The regions of a Venn diagram; alpha, beta and gamma; and turnover."""
