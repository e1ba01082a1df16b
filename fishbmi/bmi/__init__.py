"""The Basic Model Interface (BMI 2.0)."""
