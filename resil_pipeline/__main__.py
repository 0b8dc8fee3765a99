from resil_pipeline.cli.app import main

main()
