"""What every host package needs: the input error, safe writes and progress."""
