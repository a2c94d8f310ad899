"""The rack, the three kinds of plugin, and the child process that keeps them from the tracker."""
