"""Reading images, and writing labels and tables.

A file is read in three steps. Its module in `formats` lists its scenes. A scene loads as a
`StoredImage`: the pixels as they lie in the file, with the `Metadata` that the file states.
`convert.to_image` then makes an `Image` of it, by the same rules for every format.
"""
