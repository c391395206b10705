"""The formulas as printed: one site or one set of sites at a time, with no thought for speed.

The tests take expected values from here, so nothing here may import ``richness``. The symbols are
those of docs/methods.md: ``x`` holds the counts, sites by species, and ``n`` each site's effort.

Each estimator takes ``w``, the number of species that each column stands for, so that the delta
method can differentiate it species by species.
"""

import itertools
import math
from fractions import Fraction

import numpy as np


def with_error(estimator, x, *arguments):
    """The estimate and its delta-method error, by central differences."""
    w = np.ones(x.shape[-1])
    estimate = estimator(x, w, *arguments)
    steps = 1e-5 * np.eye(len(w))
    g = np.array([estimator(x, w + h, *arguments) - estimator(x, w - h, *arguments) for h in steps])
    g /= 2e-5
    return estimate, math.sqrt(max((g**2).sum() - g.sum() ** 2 / estimate, 0)) if estimate else 0


def subsets(size):
    return [list(s) for k in range(1, size + 1) for s in itertools.combinations(range(size), k)]


def shared_chao(x, w, n, name):
    w = w * (x > 0).all(axis=0)
    terms = [
        (
            np.prod((n[a] - 1) / n[a] / 2),
            w[(x[a] == 1).all(axis=0)].sum(),
            w[(x[a] == 2).all(axis=0)].sum(),
        )
        for a in subsets(len(x))
    ]
    any_zero = any(f2 == 0 for _, _, f2 in terms)
    total = w.sum()
    for weight, f1, f2 in terms:
        corrected = {"chao": any_zero, "chao_bc": True, "chao_termwise": f2 == 0}[name]
        total += weight * (f1 * (f1 - 1) / (f2 + 1) if corrected else f1**2 / f2)
    return total


def shared_wor(x, w, n, population):
    w, q = w * (x > 0).all(axis=0), n / population
    v = (x == 1) * (q / (1 - q))[:, None] + (x == 2) * (2 * n / (n - 1))[:, None]
    total = w.sum()
    for a in subsets(len(x)):
        if f1 := w[(x[a] == 1).all(axis=0)].sum():
            total += f1**2 / (w * v[a].prod(axis=0)).sum()
    return total


def shared_ace(counts, w, cutoff, heterogeneous):
    x, y = counts
    shared = (x > 0) & (y > 0)
    abundant = shared & ((x > cutoff) | (y > cutoff))
    r = w * (shared & ~abundant)
    n1, n2 = x[~abundant].sum(), y[~abundant].sum()
    t10, t01, t11 = (r * x).sum(), (r * y).sum(), (r * x * y).sum()
    t21, t12 = (r * x * (x - 1) * y).sum(), (r * x * y * (y - 1)).sum()
    t22 = (r * x * (x - 1) * y * (y - 1)).sum()
    both = (x == 1) & (y == 1)
    coverage = 1 - (r * (y * (x == 1) + x * (y == 1) - both)).sum() / t11
    n0 = r.sum() / coverage
    g1 = n0 * n1 * t21 / ((n1 - 1) * t10 * t11) - 1
    g2 = n0 * n2 * t12 / ((n2 - 1) * t01 * t11) - 1
    g12 = n1 * n2 * n0**2 * t22 / ((n1 - 1) * (n2 - 1) * t10 * t01 * t11)
    g12 -= n0 * t11 / (t01 * t10) + g1 + g2
    more = (r[x == 1].sum() * g1 + r[y == 1].sum() * g2 + r[both].sum() * g12) / coverage
    return w[abundant].sum() + n0 + heterogeneous * more


def chao(x, n):
    f1, f2 = (x == 1).sum(), (x == 2).sum()
    return (x > 0).sum() + (n - 1) / n * (f1**2 / (2 * f2) if f2 else f1 * (f1 - 1) / 2)


def similarity(x, n, incidence):
    """Every measure that is defined for these sites, before clipping."""
    size, totals = len(x), x.sum(axis=1)
    p, pooled = x / totals[:, None], x.sum(axis=0)
    mean_p, y = p.mean(axis=0), pooled - x
    alpha, gamma = (x > 0).sum(axis=1).mean(), (pooled > 0).sum()
    alpha_est = np.mean([chao(row, effort) for row, effort in zip(x, n, strict=True)])
    gamma_est = chao(pooled, n.sum())
    if size == 2:
        gamma_est = max(2 * alpha_est - shared_chao(x, np.ones(len(pooled)), n, "chao"), alpha_est)
    c, w = (p.sum(axis=0) ** 2).sum() - (p**2).sum(), (p**2).sum()
    w_est = (n / (n - 1) * (x * (x - 1)).sum(axis=1) / totals**2).sum()
    elsewhere = (x > 0) & (y > 0)
    v = (p * elsewhere).sum(axis=1)
    t1, t2 = (elsewhere & (y == 1)).sum(axis=1), (elsewhere & (y == 2)).sum(axis=1)
    z = t1 / (2 * np.maximum(t2, 1)) * (p * (y == 1)).sum(axis=1)
    alone = np.maximum(0, 1 - v - z)
    inner = sum(
        p[s, i] * math.log(p[s, i] / mean_p[i]) for s, i in zip(*np.nonzero(elsewhere), strict=True)
    )
    gaps, scale = np.abs(x - pooled / size), 2 * (1 - 1 / size) * totals.sum()

    def entropy(shares):
        return -sum(share * math.log(share) for share in shares if share)

    values = {
        "sorensen": (size - gamma / alpha) / (size - 1),
        "sorensen_est": (size - gamma_est / alpha_est) / (size - 1),
        "jaccard": (size * alpha / gamma - 1) / (size - 1),
        "jaccard_est": (size * alpha_est / gamma_est - 1) / (size - 1),
        "morisita_horn": c / ((size - 1) * w),
        "morisita": c / ((size - 1) * w_est),
        "regional_overlap": size * c / ((size - 1) * (w + c)),
        "regional_overlap_est": size * c / ((size - 1) * (w_est + c)),
        "horn": 1 - (entropy(mean_p) - np.mean([entropy(row) for row in p])) / math.log(size),
        "horn_est": 1 - (alone.sum() * math.log(size) + inner) / (size * math.log(size)),
        "bray_curtis": 1 - gaps.sum() / scale,
        "bray_curtis_est": 1
        - ((1 - 1 / size) * (totals * alone).sum() + gaps[y > 0].sum()) / scale,
    }
    omega = totals / totals.sum()
    log_ratio = np.log(np.where(elsewhere, p * totals.sum() / np.maximum(pooled, 1), 1))
    for suffix, own in (("", 1 - v), ("_est", alone)):
        information = omega @ ((p * log_ratio).sum(axis=1) - own * np.log(omega))
        values[f"horn_weighted{suffix}"] = 1 - information / entropy(omega)
        values[f"horn_absolute{suffix}"] = (entropy(omega) - information) / math.log(size)
    units = n[:, None] if incidence else 1
    c = ((x / units).sum(axis=0) ** 2).sum() - ((x / units) ** 2).sum()
    unit_pairs = units * (units - 1) if incidence else 1
    for suffix, w in (("", ((x / units) ** 2).sum()), ("_est", (x * (x - 1) / unit_pairs).sum())):
        values[f"morisita_horn_absolute{suffix}"] = c / ((size - 1) * w)
        values[f"regional_overlap_absolute{suffix}"] = size * c / ((size - 1) * (w + c))
    if size == 2:
        corrected = np.minimum(1, v + ((n - 1) / n)[::-1] * z)
        for prefix, (v1, v2) in (("abundance", v), ("chao", corrected)):
            values[f"{prefix}_sorensen"] = v1 and 2 * v1 * v2 / (v1 + v2)
            values[f"{prefix}_jaccard"] = v1 and v1 * v2 / (v1 + v2 - v1 * v2)
    return values


def rarefied_richness(x, n, m):
    """Exactly, as a fraction."""
    return sum(1 - Fraction(math.comb(n - int(k), m), math.comb(n, m)) for k in x if k)


def jackknife(x, n, order):
    terms = (
        (-1) ** i * math.comb(order, i) * (n - i) ** order * rarefied_richness(x, n, n - i)
        for i in range(order + 1)
    )
    return float(sum(terms) / math.factorial(order))
