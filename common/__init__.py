"""What every host package needs: the input error, safe writes, progress and the worker limit."""
