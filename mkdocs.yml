site_name: napari-threshold
site_description: From microscope images to masks, objects and measurements, by thresholding
use_directory_urls: false  # so that the site also opens from a folder

theme:
  name: readthedocs
  highlightjs: false  # which would be fetched from the network

markdown_extensions:
  - toc: {permalink: true}

hooks: [scripts/site_hooks.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_options:
              warn_unknown_params: false  # a Recipe takes its fields as **fields
            show_source: false
            show_root_toc_entry: false
            show_bases: false
            filters: ["!^_"]
            heading_level: 1

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start: index.md
  - How to:
      - how-to/count-nuclei.md
      - how-to/three-classes.md
      - how-to/spots-per-cell.md
      - how-to/translocation.md
      - how-to/percent-positive.md
      - how-to/stained-area.md
      - how-to/vessels-and-neurites.md
      - how-to/confluence.md
      - how-to/plate.md
      - how-to/correct-and-review.md
  - thresholds.md
  - The docks:
      - docks.md
      - correcting.md
      - batch-dock.md
  - Finding objects:
      - auto.md
      - kinds/nuclei.md
      - kinds/cells.md
      - kinds/spots.md
      - kinds/filaments.md
      - kinds/rods.md
      - kinds/label_free.md
      - kinds/area.md
      - methods.md
      - recipes.md
      - assays.md
      - notes.md
  - Many images:
      - batch.md
      - patterns.md
      - plate-maps.md
      - plate-tables.md
      - report.md
      - review.md
      - results-folder.md
  - Reference:
      - files.md
      - exports.md
      - scripting.md
      - api.md
      - switching.md
      - benchmarks.md
      - architecture.md
      - developing.md
