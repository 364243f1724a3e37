files:
  pd.yaml: "{format: 1, kind: pd, method: logit, intercept: -4, terms: [{column: x, coefficient: 5}]}"
  lgd.yaml: "{format: 1, kind: lgd, method: linear, intercept: 0, terms: [{column: x, coefficient: 0.5}, {column: u, coefficient: 0.02}]}"
  ead.yaml: "{format: 1, kind: ead, method: linear, factor: ccf, drawn: drawn, limit: limit, intercept: 0.2, terms: [{column: x, coefficient: 0.4}]}"
  scale.csv: |
    grade,pd
    A,0.05
    B,0.2
    C,0.5
  other.csv: |
    grade,pd
    A,0.1
    B,0.4
  rows.csv: |
    day,later,x,u,bad,other,lgd,loss,drawn,limit,used,line,ead,size,w,firm,done,projected_lgd,resolved
    2015-03-28,2016-01-28,0.1,4,0,1,0.21,0.58,10,100,0,120,47,93,1,f0,0,0.9,1
    2016-04-28,2017-01-28,0.13,5,0,0,0.17,0.31,11,100,1,120,81,41,2,f0,1,0.9,1
    2017-09-28,2018-01-28,0.17,6,0,0,0.27,0.11,12,100,2,120,77,53,3,f0,1,0.9,1
    2018-03-28,2019-01-28,0.2,7,0,0,0.22,0.49,13,100,3,120,55,45,1,f1,1,0.9,1
    2019-04-28,2020-01-28,0.23,8,0,0,0.18,0.3,14,100,4,120,50,26,2,f1,1,0.9,1
    2020-03-28,2021-01-28,0.27,9,1,1,0.39,0.24,15,100,5,120,64,97,3,f1,1,0.9,1
    2015-04-28,2016-01-28,0.3,4,0,0,0.47,0.46,16,100,6,120,67,28,1,f2,1,0.9,1
    2016-09-28,2017-01-28,0.33,5,0,0,0.25,0.58,17,100,7,120,65,12,2,f2,0,0.9,1
    2017-03-28,2018-01-28,0.37,6,0,0,0.41,0.49,18,100,8,120,70,90,3,f2,1,0.9,0
    2018-04-28,2019-01-28,0.4,7,0,0,0.25,0.36,19,100,9,120,62,7,1,f3,1,0.9,1
    2019-03-28,2020-01-28,0.43,8,0,1,0.45,0.53,20,100,10,120,69,26,2,f3,1,0.9,1
    2020-04-28,2021-01-28,0.47,9,1,0,0.53,0.35,21,100,11,120,65,74,3,f3,1,0.9,1
    2015-09-28,2016-01-28,0.5,4,0,0,0.34,0.51,22,100,12,120,74,78,1,f4,1,0.9,1
    2016-03-28,2017-01-28,0.53,5,0,0,0.38,0.5,23,100,13,120,49,8,2,f4,1,0.9,1
    2017-04-28,2018-01-28,0.57,6,1,0,0.6,0.53,24,100,14,120,83,47,3,f4,0,0.9,1
    2018-03-28,2019-01-28,0.6,7,0,1,0.44,0.1,25,100,15,120,72,71,1,f5,1,0.9,1
    2019-04-28,2020-01-28,0.63,8,0,0,0.63,0.24,26,100,16,120,50,63,2,f5,1,0.9,1
    2020-09-28,2021-01-28,0.67,9,0,0,0.64,0.58,27,100,17,120,47,48,3,f5,1,0.9,1
    2015-03-28,2016-01-28,0.7,4,0,0,0.69,0.31,28,100,18,120,69,3,1,f6,1,0.9,1
    2016-04-28,2017-01-28,0.73,5,1,0,0.64,0.56,29,100,19,120,81,87,2,f6,1,0.9,1
    2017-03-28,2018-01-28,0.77,6,0,1,0.66,0.22,30,100,20,120,78,21,3,f6,1,0.9,1
    2018-04-28,2019-01-28,0.8,7,1,0,0.73,0.13,31,100,21,120,81,17,1,f7,0,0.9,1
    2019-09-28,2020-01-28,0.83,8,1,0,0.61,0.26,32,100,22,120,74,18,2,f7,1,0.9,1
    2020-03-28,2021-01-28,0.87,9,1,0,0.64,0.1,33,100,23,120,53,42,3,f7,1,0.9,1
setup:
  - calibrate pd.yaml rows.csv --target bad --grades 3 -o built.yaml
  - calibrate pd.yaml rows.csv --master-scale scale.csv -o given.yaml
cases:
  - command: calibrate
    bases:
      - pd.yaml rows.csv --mean-pd 0.1 -o out/m.yaml
      - pd.yaml rows.csv --target bad --weight w --long-run day -o out/m.yaml
      - pd.yaml rows.csv --target bad --grades 3 -o out/m.yaml
      - pd.yaml rows.csv --master-scale scale.csv -o out/m.yaml
      - pd.yaml rows.csv --target bad --master-scale scale.csv --low-default 2 -o out/m.yaml
      - built.yaml rows.csv --mean-pd 0.1 -o out/m.yaml
      - given.yaml rows.csv --target bad --mean-pd 0.1 -o out/m.yaml
    options:
      - --target other
      - --event 0
      - --long-run later
      - --frequency year
      - --mean-pd 0.2
      - --non-default-share 0.5
      - --pd-floor 0.01
      - --master-scale other.csv
      - --grades 2
      - --min-grade-share 0.4
      - --low-default 0
      - --confidence 0.75
      - --rho 0.1
      - --stressed-lgd 0.5
      - --weight w
      - --sampling-weights
      - --cluster firm
      - --moc-confidence 0.8
      - --moc-a 0.1
      - --moc-b 0.1
      - --margin 0.1
  - command: calibrate
    bases:
      - lgd.yaml rows.csv --target lgd -o out/m.yaml
      - lgd.yaml rows.csv --mean-lgd 0.4 -o out/m.yaml
      - lgd.yaml rows.csv --target lgd --weight w --long-run day --downturn-when 'u > 7' -o out/m.yaml
    options:
      - --target loss
      - --long-run later
      - --mean-lgd 0.3
      - --downturn-when 'x > 0.5'
      - --stressed-lgd 0.7
      - --downturn-method add-on
      - --downturn-value u=9
      - --ead size
      - --predicts recovery
      - --unit percent
      - --resolved done
      - --include-open
      - --projected
      - --grades 2
      - --weight w
      - --sampling-weights
      - --cluster firm
      - --moc-confidence 0.8
      - --moc-a 0.1
      - --moc-b 0.1
      - --margin 0.1
  - command: calibrate
    bases:
      - ead.yaml rows.csv --weight w -o out/m.yaml
      - ead.yaml rows.csv --mean-ccf 0.4 --stressed-ccf 0.6 -o out/m.yaml
    options:
      - --target size
      - --long-run later
      - --mean-ccf 0.3
      - --stressed-ccf 0.9
      - --downturn-when 'u > 7'
      - --drawn used
      - --limit line
      - --pd-floor 0.01
      - --weight w
      - --sampling-weights
      - --cluster firm
      - --moc-confidence 0.8
      - --moc-a 0.1
      - --moc-b 0.1
      - --margin 0.1
  - command: calibrate
    bases:
      - pd.yaml rows.csv --master-scale scale.csv -o out/m.yaml
      - lgd.yaml rows.csv --mean-lgd 0.4 -o out/m.yaml
    options: [--chart out/chart.svg]
