"""A Dask cluster on this machine."""

from contextlib import contextmanager


@contextmanager
def local_dask(workers):
    """A client of so many worker processes, with a thread each."""
    from distributed import Client, LocalCluster

    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            silence_logs=50,
            **quiet,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client
