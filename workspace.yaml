load_from:
  - python_module:
      module_name: resil_pipeline.definitions
      location_name: resil
