"""What the tests of Dask share."""

import dask


def no_computing():
    def refuse(*arguments, **keywords):
        raise AssertionError("computed")

    return dask.config.set(scheduler=refuse)
