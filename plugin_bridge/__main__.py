from plugin_bridge.cli.main import main

main()
