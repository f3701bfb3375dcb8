name: napari-threshold
display_name: napari-threshold
categories: [Segmentation, Measurement, IO]
contributions:
  commands:
    - {id: napari-threshold.dock, title: Threshold, python_name: "napari_threshold.gui.widgets:ThresholdDock"}
    - {id: napari-threshold.batch_dock, title: Batch, python_name: "napari_threshold.gui.widgets:BatchDock"}
    - {id: napari-threshold.results_dock, title: Results, python_name: "napari_threshold.gui.widgets:ResultsDock"}

    - {id: napari-threshold.threshold, title: Find a threshold, python_name: "napari_threshold.gui.commands:threshold"}
    - {id: napari-threshold.thresholds, title: Find several thresholds, python_name: "napari_threshold.gui.commands:thresholds"}
    - {id: napari-threshold.binarize, title: Make a mask, python_name: "napari_threshold.gui.commands:binarize"}
    - {id: napari-threshold.classify, title: Make a class map, python_name: "napari_threshold.gui.commands:classify"}
    - {id: napari-threshold.segment, title: Segment an image, python_name: "napari_threshold.gui.commands:segment"}
    - {id: napari-threshold.suggest, title: Suggest a recipe, python_name: "napari_threshold.gui.commands:suggest"}
    - {id: napari-threshold.analyze, title: Run an assay, python_name: "napari_threshold.gui.commands:analyze"}
    - {id: napari-threshold.measure, title: Measure labels, python_name: "napari_threshold.gui.commands:measure"}
    - {id: napari-threshold.batch, title: Run a batch, python_name: "napari_threshold.gui.commands:batch"}
    - {id: napari-threshold.segment_layer, title: Segment a layer, python_name: "napari_threshold.gui.layers.results:segment_layer"}

    - {id: napari-threshold.read, title: Open a microscope image, python_name: "napari_threshold.gui.reader:get_reader"}
    - {id: napari-threshold.write_labels, title: Save labels with their calibration, python_name: "napari_threshold.gui.writer:write_layer"}

    - {id: napari-threshold.sample_cell, title: Cell sample, python_name: "napari_threshold.gui.samples:cell"}
    - {id: napari-threshold.sample_tissue, title: Tissue sample, python_name: "napari_threshold.gui.samples:tissue"}
    - {id: napari-threshold.sample_nuclei, title: Nuclei sample, python_name: "napari_threshold.gui.samples:nuclei"}
    - {id: napari-threshold.sample_cells, title: Three-class sample, python_name: "napari_threshold.gui.samples:cells"}
    - {id: napari-threshold.sample_whole_cells, title: Touching cells sample, python_name: "napari_threshold.gui.samples:whole_cells"}
    - {id: napari-threshold.sample_label_free, title: Unstained cells sample, python_name: "napari_threshold.gui.samples:label_free"}
    - {id: napari-threshold.sample_area, title: Stained area sample, python_name: "napari_threshold.gui.samples:area"}
    - {id: napari-threshold.sample_spots, title: Spots sample, python_name: "napari_threshold.gui.samples:spots"}
    - {id: napari-threshold.sample_filaments, title: Filaments sample, python_name: "napari_threshold.gui.samples:filaments"}
    - {id: napari-threshold.sample_rods, title: Bacteria sample, python_name: "napari_threshold.gui.samples:rods"}
    - {id: napari-threshold.sample_assay, title: Six-channel sample, python_name: "napari_threshold.gui.samples:assay"}
    - {id: napari-threshold.sample_stack, title: Stack sample, python_name: "napari_threshold.gui.samples:stack"}
    - {id: napari-threshold.sample_bleaching, title: Time-lapse sample, python_name: "napari_threshold.gui.samples:bleaching"}
  readers:
    - command: napari-threshold.read
      accepts_directories: true
      filename_patterns: [
        "*.tif", "*.tiff", "*.btf", "*.tf2", "*.tf8", "*.lsm", "*.stk", "*.svs", "*.ndpi",
        "*.qptiff", "*.png", "*.jpg", "*.jpeg", "*.bmp", "*.nd2", "*.czi", "*.lif", "*.zarr", "*.ome",
        "*.TIF", "*.TIFF", "*.BTF", "*.TF2", "*.TF8", "*.LSM", "*.STK", "*.SVS", "*.NDPI",
        "*.QPTIFF", "*.PNG", "*.JPG", "*.JPEG", "*.BMP", "*.ND2", "*.CZI", "*.LIF", "*.ZARR", "*.OME",
        "recipe.yaml", "report.html",
      ]
  writers:
    - command: napari-threshold.write_labels
      display_name: Calibrated labels
      layer_types: [labels]
      filename_extensions: [.ome.tif, .ome.tiff, .tif, .tiff, .ome.zarr, .zarr]
  widgets:
    - {command: napari-threshold.dock, display_name: Threshold}
    - {command: napari-threshold.results_dock, display_name: Results}
    - {command: napari-threshold.batch_dock, display_name: Batch}
  menus:
    napari/layers/segment:
      - command: napari-threshold.dock
    napari/layers/measure:
      - command: napari-threshold.results_dock
  sample_data:
    - {key: cell, display_name: Cell (quantitative phase), command: napari-threshold.sample_cell}
    - {key: tissue, display_name: "Tissue (RGB, hematoxylin and DAB)", command: napari-threshold.sample_tissue}
    - {key: nuclei, display_name: Synthetic nuclei (16-bit), command: napari-threshold.sample_nuclei}
    - {key: cells, display_name: Synthetic cells (three classes), command: napari-threshold.sample_cells}
    - {key: whole_cells, display_name: Synthetic touching cells, command: napari-threshold.sample_whole_cells}
    - {key: label_free, display_name: Synthetic unstained cells (scratch wound), command: napari-threshold.sample_label_free}
    - {key: area, display_name: Synthetic stained area (RGB), command: napari-threshold.sample_area}
    - {key: spots, display_name: Synthetic spots, command: napari-threshold.sample_spots}
    - {key: filaments, display_name: Synthetic filaments (neurons), command: napari-threshold.sample_filaments}
    - {key: rods, display_name: Synthetic bacteria, command: napari-threshold.sample_rods}
    - {key: assay, display_name: Synthetic cells in six channels (for assays), command: napari-threshold.sample_assay}
    - {key: stack, display_name: Synthetic 3-D stack, command: napari-threshold.sample_stack}
    - {key: bleaching, display_name: Synthetic bleaching time-lapse, command: napari-threshold.sample_bleaching}
