"""The work behind `Project`, one service for each subject. None of it is public."""
