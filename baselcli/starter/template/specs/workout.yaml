# Realised LGD (Checklist 2, Step 1).
id: default_id    # An account can default twice, so each default has its own identifier.
rate: 5%          # Yearly discount rate.
cutoff: 24        # Months of recoveries that count.
as_of: 2023-12    # Workouts that are younger than the cutoff on this date are still open.
