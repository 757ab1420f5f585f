"""Times numpy's float32 matrix product on one thread, at the sizes of BenchmarkSweep in internal/dense/cloud."""
import os
import timeit

SIDE = 6000


def main() -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # it is read when numpy is first imported
    import numpy

    rng = numpy.random.default_rng(1)
    product = numpy.empty((SIDE, SIDE), numpy.float32)
    for dimensions in (16, 64, 256, 1024):
        sources, sinks = rng.standard_normal((2, SIDE, dimensions), numpy.float32)
        seconds = min(timeit.repeat(lambda: numpy.matmul(sources, sinks.T, out=product), number=1, repeat=5))
        print(f"{dimensions:5} dimensions  {2 * SIDE * SIDE * dimensions / seconds / 1e9:6.1f} GFLOP/s")


if __name__ == "__main__":
    main()
