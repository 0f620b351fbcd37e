"""The floor reserved for clause 5.3: movements, rates and holds. Pilebook does not assess monitoring yet."""
