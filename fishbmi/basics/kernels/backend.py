"""Whether the compiled kernels do the work, and on how many threads. The readers ask the same."""

from fishbmi_adapters.backend import LARGE, as_part_of, thread_count, use_kernels

__all__ = ["LARGE", "as_part_of", "thread_count", "use_kernels"]
