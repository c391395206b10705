"""A method that needs every site's counts at once, whatever their ``by`` groups."""

from typing import Any

from richness._backends import parts
from richness._backends.backend import Backend, TableMethod
from richness._backends.memory import InMemory


def of_all_sites(backend: Backend, method: TableMethod) -> Any:
    """On Dask the result is lazy, and its one task holds the counts but never all the records."""
    if isinstance(backend, InMemory):
        return backend.of_frequencies(method)
    import dask

    from richness._backends import on_dask

    assert isinstance(backend, on_dask.OnDask)
    source = backend.source
    template = on_dask._template(method, source.skeleton())
    tables = source.encoded(source.blocks())
    whole = dask.delayed(parts.whole_of, pure=False)(source.delayed_labels(), *tables)
    return on_dask.lazy_like(template, on_dask._of_whole(method, whole))
