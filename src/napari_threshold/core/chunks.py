"""Cut TZYX arrays into the same dask chunks, each with a halo of its neighbours' pixels."""

from itertools import accumulate

from .arrays import AnyArray, LazyArray, is_lazy


class ChunkGrid:
    """The chunks of a lazy TZYX array, merged where they are thinner than the halo.

    Attributes
    ----------
    chunks : tuple of tuple of int
        The sizes of the chunks along each axis.
    depth : tuple of int
        The halo along each axis: none in time, nor along an axis that is a single chunk.
    """

    def __init__(self, array: LazyArray, halo: tuple[int, ...]) -> None:
        from dask.array.overlap import ensure_minimum_chunksize

        chunks = []
        depth = []
        for reach, sizes in zip((0, *halo), array.chunks, strict=True):
            # dask takes a halo from the next chunk alone.
            merged = ensure_minimum_chunksize(min(reach, sum(sizes)), sizes)
            chunks.append(tuple(map(int, merged)))
            if len(merged) > 1:
                depth.append(reach)
            else:
                depth.append(0)
        self.chunks: tuple[tuple[int, ...], ...] = tuple(chunks)
        self.depth = tuple(depth)
        self._edges = [list(accumulate(sizes, initial=0)) for sizes in chunks]

    def cut(self, array: AnyArray) -> LazyArray:
        """Return `array` in these chunks, each with its halo, which ends at the image's border."""
        import dask.array as da
        from dask.array.overlap import overlap

        if is_lazy(array):
            chunked = array.rechunk(self.chunks)
        else:
            chunked = da.from_array(array, self.chunks, name=False)
        if any(self.depth):
            chunked = overlap(chunked, self.depth, "none")
        return chunked

    def box(self, chunk_index: tuple[int, ...]) -> tuple[slice, ...]:
        """Return where a chunk lies in the whole array, without its halo."""
        return tuple(
            slice(edges[index], edges[index + 1])
            for edges, index in zip(self._edges, chunk_index, strict=True)
        )
