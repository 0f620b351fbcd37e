"""What was built and can be paid for: each pile measured, the periods, and the statements that count each pile once."""
