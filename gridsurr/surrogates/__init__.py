"""From weights to surrogates: definitions, fractions, gap filling and checks."""
