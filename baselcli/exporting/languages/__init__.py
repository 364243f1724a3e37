"""The target languages. `language` says what each must be able to express, and the other modules do so."""
