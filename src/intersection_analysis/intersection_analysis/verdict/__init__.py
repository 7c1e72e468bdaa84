"""Judge a run. It shares no geometry with planner or tracker."""
