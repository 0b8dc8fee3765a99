load_from:
  - python_module:
      module_name: resil_pipeline.defs.standalone
      location_name: resil
