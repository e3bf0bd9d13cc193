"""The daily work on a schedule: the Gantt chart, changes to single turns, and publishing them."""
