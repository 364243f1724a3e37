# The cents of each workout's EAD stand in for random numbers. The outcomes rise with x, gappy, kind and band.
setup:
  - >-
    prep convert workouts.csv -o all.parquet --where "round(ead * 100) % 5 < 2"
    --derive "cents=round(ead * 100)"
    --derive "x=(1 + cents % 101) / 101"
    --derive "twin=x + cents % 7 / 50"
    --derive "gappy=CASE WHEN cents % 11 > 0 THEN cents % 13 % 10 END"
    --derive "kind=CASE WHEN cents % 17 < 9 THEN 'a' WHEN cents % 17 < 15 THEN 'b' ELSE 'c' || cents % 2 END"
    --derive "band=cents % 3"
    --derive "noise=cents % 19"
    --derive "w=1 + cents % 23 % 2"
    --derive "pool=cents % 211"
    --derive "risk=0.35 * x + coalesce(gappy, 9) / 35 + CASE WHEN kind = 'b' THEN 0.2 ELSE 0 END"
    --derive "bad=CASE WHEN cents % 103 < 103 * (1.5 * risk - 0.3) THEN 1 ELSE 0 END"
    --derive "y=least(1, greatest(0, 1.5 * risk + cents % 107 / 150 - 0.6))"
    --derive "drawn=10 * (cents % 109 % 100)" --derive "line=1000" --derive "other=1200"
    --derive "exposure=drawn + y * (1000 - drawn)"
    --derive "months=1 + cents % 29"
    --derive "ending=CASE WHEN bad = 1 THEN 1 WHEN cents % 31 < 10 THEN 2 ELSE 0 END"
    --derive "projected_lgd=0.5"
  - prep convert all.parquet -o pd.parquet --keep bad,x,twin,gappy,kind,band,noise,w,pool
  - prep convert all.parquet -o lgd.parquet --keep y,bad,x,twin,gappy,kind,band,noise,w,pool,resolved,projected_lgd
  - prep convert all.parquet -o ead.parquet --keep exposure,drawn,line,other,x,twin,gappy,kind,band,noise,w,pool
  - prep convert all.parquet -o months.parquet --keep default_id,months,ending,bad,x,twin,gappy,kind,band,noise,w,pool

cases:
  - command: fit-pd
    bases:
      - pd.parquet --target bad --features x,gappy,kind,band -o out/m.yaml
      - pd.parquet --target bad --features x,gappy,kind,band --bin -o out/m.yaml
    options: &of_every_fit
      - --exclude x
      - --categorical gappy
      - --weight w
      - --sampling-weights
      - --cluster pool
      - --enter 0
      - --stay 0
      - --force noise
      - --sign x=-
      - --max-missing 0.01
      - --impute 7
      - --impute-value gappy=1
      - --missing-indicator gappy
      - --missing-indicator x
      - --special gappy=9
      - --reference kind=b
      - --rare 0.2
      - --log x
      - --log twin
      - --log1p x
      - --square x
      - --floor x=0.3
      - --cap x=0.7
      - --interact x*gappy
      - --max-correlation 0
  - command: fit-pd
    bases:
      - pd.parquet --target bad --features x,twin,noise --select none -o out/m.yaml
      - pd.parquet --target bad --features x,twin,noise --select none --bin -o out/m.yaml
    options: &of_selection
      - --features kind
      - --select backward
      - --enter 0.5
      - --stay 0.5
      - --drop-correlated
  - command: fit-pd
    bases:
      - pd.parquet --target bad --features x,kind --sign x=- -o out/m.yaml
      - pd.parquet --target bad --features x,kind --sign x=- --bin --edges x=0.3,0.6 -o out/m.yaml
      - pd.parquet --target bad --features x,kind -o out/m.yaml
    options: [--wrong-sign fail]
  - command: fit-pd
    bases:
      - pd.parquet --target bad --features x,kind -o out/m.yaml
      - pd.parquet --target bad --features x,kind --bin -o out/m.yaml
      - pd.parquet --target bad --features x,kind --bin --penalty smooth -o out/m.yaml
    options:
      - --event 0
      - --bin
      - --penalty firth
      - --min-bin-share 0.4
      - --max-bins 2
      - --shape x=falling
      - --edges x=0.5
      - --smoothing 0
      - --base-score 500
      - --base-odds 20
      - --pdo 40
      - --whole-points
  - command: fit-pd
    bases: ["pd.parquet --target bad --features x,kind --bin --penalty smooth -o out/m.yaml"]
    options: [--select forward, --enter 0, --stay 0, --sign x=-, --force noise, --weight w, --cluster pool, --chart out/c.svg]
  - command: fit-pd
    bases: ["pd.parquet --target bad --features x --bin --edges x=0.3,0.6 -o out/m.yaml"]
    options: [--sign x=-, --shape x=falling, --max-bins 2, --min-bin-share 0.4, --smoothing 0, --rare 0.7]

  - command: fit-lgd
    bases: ["lgd.parquet --target y --features x,gappy,kind,band -o out/m.yaml"]
    options: *of_every_fit
  - command: fit-lgd
    bases: ["lgd.parquet --target y --features x,twin,noise --select none -o out/m.yaml"]
    options: *of_selection
  - command: fit-lgd
    bases: [lgd.parquet --target y --features x -o out/m.yaml]
    options:
      - --method beta
      - --predicts recovery
      - --unit percent
      - --resolved bad
      - --chart out/c.svg
      - --include-open
      - --projected
      - --wrong-sign fail
  - command: fit-lgd
    bases:
      - lgd.parquet --target y --features x -o out/m.yaml
      - lgd.parquet --target y --features x --method tobit -o out/m.yaml
      - lgd.parquet --target y --features x --method logit-transform -o out/m.yaml
      - lgd.parquet --target y --features x --method beta -o out/m.yaml
      - lgd.parquet --target y --features x --method two-stage -o out/m.yaml
      - lgd.parquet --target y --features x --method best --folds 2 -o out/m.yaml
    options: &of_methods ["--limits 0.1,0.9", --epsilon 0.1, --smearing, --folds 3, --seed 2]

  - command: fit-ead
    bases: ["ead.parquet --target exposure --limit line --features x,gappy,kind,band -o out/m.yaml"]
    options: *of_every_fit
  - command: fit-ead
    bases: ["ead.parquet --target exposure --limit line --features x,twin,noise --select none -o out/m.yaml"]
    options: *of_selection
  - command: fit-ead
    bases:
      - ead.parquet --target exposure --limit line --features x -o out/m.yaml
      - ead.parquet --target exposure --limit line --features x --factor limit -o out/m.yaml
    options: [--method fractional, --factor ccf, --switch-at 0.5, --drawn noise, --limit other, --wrong-sign fail]
  - command: fit-ead
    bases:
      - ead.parquet --target exposure --limit line --features x -o out/m.yaml
    options: *of_methods
  - command: fit-ead
    bases: [ead.parquet --target exposure --limit line --features x -o out/m.yaml]
    options: [--chart out/c.svg]

  - command: lifetime fit
    bases:
      - months.parquet --id default_id --age months --event ending --features x,gappy,kind,band --select stepwise -o out/m.yaml
    options: *of_every_fit
  - command: lifetime fit
    bases: ["months.parquet --id default_id --age months --event ending --features x,twin,noise -o out/m.yaml"]
    options: *of_selection
  - command: lifetime fit
    bases:
      - months.parquet --id default_id --age months --event ending --features x -o out/m.yaml
    options:
      - --link cloglog
      - --age-form log
      - --age-edges 10
      - --frequency quarter
      - --prepayment-features kind
      - --censor-prepayment
      - --wrong-sign fail
      - --log months
      - --square months
      - --cap months=10
      - --floor months=10
      - --sign months=+
      - --categorical months
      - --special months=1
  - command: lifetime fit
    bases: [months.parquet --id default_id --age months --event bad --features x --age-form log -o out/m.yaml]
    options: [--prepayment-features kind, --censor-prepayment, --cap months=10, --age-edges 10, --chart out/c.svg]
