files:
  cells.csv: |
    amount;opened
    1,250;03/04/65
    2,500;25/04/66
setup:
  - prep convert loans.csv --keep fico,ltv -o numbers.parquet
cases:
  - command: prep convert
    bases:
      - cells.csv --decimal . --derive "year=year(opened)" -o out/cells.parquet
    options: ["--decimal ,", --date-format %y/%m/%d --where "amount < 2000", --latest-year 2030]
  - command: prep convert
    bases: [numbers.parquet -o out/numbers.parquet]
    options: [--latest-year 2030, "--delimiter ;", --encoding cp1252, --no-header, --sheet 2, --date-format dmy, "--decimal ,"]
