"""The program that `desalt clean --workers` starts for each worker."""

from ..stream.jobs.pool import serve
from .memory import keep_freed_memory

if __name__ == "__main__":
    keep_freed_memory()
    serve()
