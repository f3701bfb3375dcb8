"""What the docks show and do, without Qt or napari.

A `session.Session` holds what is known, and `state.dock_state` turns it into plain data: controls
that carry their own actions. `surroundings` lists what a session needs from outside.
"""
