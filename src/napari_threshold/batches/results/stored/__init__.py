"""The stored format of a batch. No other package knows it, so migrations belong here.

Format 4 is a hidden folder in the results folder:

``run.json``
    The format's number, and the settings.
``next.json``
    The settings of a run that is to overwrite these results, until it has some of its own.
    It is marked as committed before the first old result makes way.
``written.json``
    The digests of the tables, the report and the recipe, as they were written.
``gates.json``
    Where each gate's line lay when the tables were last written.
``records/KEY.record.json``
    An input's record, with an entry for each scene.
``records/KEY.pending.json``
    The record that is to take its place, once the labels are where it says.
``records/KEY-DIGEST.columns``
    The objects: for each scene and structure, the bytes of one column after another. The record
    has their types.
``staging/``
    Labels that wait for their names.
``lock``
    What the operating system locks for a run. The file itself means nothing.

A person's own work lies in plain sight, in ``saved-from-napari``:

``reviews/KEY-DIGEST/SCENE.npz``
    The review of one scene, under the key of its input's record and the digest of that input.
    Its member ``review`` is a JSON document, which names the other arrays. A record has the digest
    of the reviews that it was made with.
``reviews/KEY-DIGEST/earlier/``
    The versions that later ones replaced.
``images/``
    Inputs that had no file of their own.

Every document is a JSON object whose unknown members are ignored, so a member can be added
without a new format.

Format 3 has no reviews, and skips no scene. Converting it changes only ``run.json``.

Format 2 has the files of format 3, but for ``gates.json``. Its settings cannot hold an assay, ask
for a recipe for each image, or give Auto more than a channel and stains. Its records have one
structure, and are read as they are, so converting it changes only ``run.json``.
"""
