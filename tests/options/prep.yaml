files:
  history.csv: |
    account,owner,month,since,left,zone,dpd,state,overdue,balance,owed,limit,line,age,older
    a,a,2020-01,2019-01,60,N,0,ok,0,1000,90000,2000,3000,3,9
    a,a,2020-02,2019-01,59,N,30,ok,50,1050,90000,2000,3000,4,10
    a,a,2020-03,2019-01,58,N,60,ok,50,1100,90000,2000,3000,5,11
    a,a,2020-04,2019-01,57,N,90,ok,50,1150,90000,2000,3000,6,12
    a,a,2020-05,2019-01,56,N,0,ok,0,1200,90000,2000,3000,7,13
    a,a,2020-06,2019-01,55,N,0,ok,0,1250,90000,2000,3000,8,14
    a,a,2020-07,2019-01,54,N,90,ok,50,1300,90000,2000,3000,9,15
    a,a,2020-08,2019-01,53,N,90,ok,50,1350,90000,2000,3000,10,16
    a,a,2020-09,2019-01,52,N,0,ok,0,1400,90000,2000,3000,11,17
    a,a,2020-10,2019-01,51,N,0,ok,0,1450,90000,2000,3000,12,18
    b,a,2020-01,2019-01,60,S,0,ok,0,1000,90000,2000,3000,3,9
    b,a,2020-02,2019-01,59,S,0,ok,0,1050,90000,2000,3000,4,10
    b,a,2020-03,2019-01,58,S,0,ok,0,1100,90000,2000,3000,5,11
    b,a,2020-04,2019-01,57,S,0,ok,0,1150,0,2000,3000,6,12
    b,a,2020-05,2019-01,56,S,0,ok,0,1200,0,2000,3000,7,13
    b,a,2020-06,2019-01,55,S,0,ok,0,1250,0,2000,3000,8,14
    b,a,2020-07,2019-01,54,S,0,ok,0,1300,0,2000,3000,9,15
    b,a,2020-08,2019-01,53,S,0,ok,0,1350,0,2000,3000,10,16
    b,a,2020-09,2019-01,52,S,0,ok,0,1400,0,2000,3000,11,17
    b,a,2020-10,2019-01,51,S,0,ok,0,1450,0,2000,3000,12,18
    c,c,2020-01,2019-01,60,N,0,ok,0,1000,90000,2000,3000,3,9
    c,c,2020-02,2019-01,59,N,0,ok,0,1050,90000,2000,3000,4,10
    c,c,2020-03,2019-01,58,N,30,ok,500,1100,90000,2000,3000,5,11
    c,c,2020-04,2019-01,57,N,60,ok,500,1150,90000,2000,3000,6,12
    d,d,2020-01,2019-01,60,S,0,ok,0,1000,90000,2000,3000,3,9
    d,d,2020-02,2019-01,59,S,0,ok,0,1050,90000,2000,3000,4,10
    d,d,2020-03,2019-01,58,S,0,ok,0,1100,90000,2000,3000,5,11
    d,d,2020-04,2019-01,57,S,0,ok,0,1150,0,2000,3000,6,12
    d,d,2020-09,2019-01,52,S,0,ok,0,1400,0,2000,3000,11,17
    d,d,2020-10,2019-01,51,S,0,ok,0,1450,0,2000,3000,12,18
    e,e,2020-01,2019-01,60,N,0,ok,0,1000,90000,2000,3000,3,9
    e,e,2020-02,2019-01,59,N,0,ok,0,1050,90000,2000,3000,4,10
    e,e,2020-03,2019-01,58,N,0,ok,0,1100,90000,2000,3000,5,11
    e,e,2020-04,2019-01,57,N,0,ok,0,1150,90000,2000,3000,6,12
    e,e,2020-05,2019-01,56,N,0,ok,0,1200,90000,2000,3000,7,13
    e,e,2020-06,2019-01,55,N,0,default,0,0,90000,2000,3000,8,14
    e,e,2020-07,2019-01,54,N,0,default,0,0,90000,2000,3000,9,15
    e,e,2020-08,2019-01,53,N,0,default,0,0,90000,2000,3000,10,16
    e,e,2020-09,2019-01,52,N,0,default,0,0,90000,2000,3000,11,17
    e,e,2020-10,2019-01,51,N,0,default,0,0,90000,2000,3000,12,18
    f,f,2020-01,2019-01,5,S,0,ok,0,1000,90000,2000,3000,3,9
    f,f,2020-02,2019-01,4,S,0,ok,0,1050,90000,2000,3000,4,10
    f,f,2020-03,2019-01,3,S,0,ok,0,1100,90000,2000,3000,5,11
    f,f,2020-04,2019-01,2,S,0,ok,0,1150,90000,2000,3000,6,12
    f,f,2020-05,2019-01,1,S,0,ok,0,1200,90000,2000,3000,7,13
    g,g,2020-04,2019-01,57,N,0,ok,0,1150,90000,2000,3000,6,12
    g,g,2020-05,2019-01,56,N,90,ok,500,1200,90000,2000,3000,7,13
    g,g,2020-06,2019-01,55,N,90,ok,500,1250,90000,2000,3000,8,14
    g,g,2020-07,2019-01,54,N,90,ok,500,1300,90000,2000,3000,9,15
    g,g,2020-08,2019-01,53,N,90,ok,500,1350,90000,2000,3000,10,16
    g,g,2020-09,2019-01,52,N,90,ok,500,1400,90000,2000,3000,11,17
    g,g,2020-10,2019-01,51,N,90,ok,500,1450,90000,2000,3000,12,18
    h,h,2020-01,2019-01,60,S,0,ok,0,1000,90000,2000,3000,3,9
    h,h,2020-02,2019-01,59,S,0,ok,0,1050,90000,2000,3000,4,10
    h,h,2020-03,2019-01,58,S,0,ok,0,1100,90000,2000,3000,5,11
    h,h,2020-04,2019-01,57,S,0,ok,0,1150,90000,2000,3000,6,12
    h,h,2020-05,2019-01,56,S,0,CO,0,1200,90000,2000,3000,7,13
    h,h,2020-06,2019-01,55,S,0,CO,0,1250,90000,2000,3000,8,14
    h,h,2020-07,2019-01,54,S,0,CO,0,1300,90000,2000,3000,9,15
    h,h,2020-08,2019-01,53,S,0,CO,0,1350,90000,2000,3000,10,16
    h,h,2020-09,2019-01,52,S,0,CO,0,1400,90000,2000,3000,11,17
    h,h,2020-10,2019-01,51,S,0,CO,0,1450,90000,2000,3000,12,18
    i,i,2020-01,2019-01,60,N,0,ok,0,1000,90000,2000,3000,3,9
    i,i,2020-02,2019-01,59,N,0,ok,0,1050,90000,2000,3000,4,10
    i,i,2020-03,2019-01,58,N,0,ok,0,1100,90000,2000,3000,5,11
    i,i,2020-04,2019-01,57,N,30,ok,500,1150,90000,2000,3000,6,12
    i,i,2020-05,2019-01,56,N,60,ok,500,1200,90000,2000,3000,7,13
    i,i,2020-06,2019-01,55,N,90,ok,500,1250,90000,2000,3000,8,14
    i,i,2020-07,2019-01,54,N,90,ok,500,1300,90000,2000,3000,9,15
    i,i,2020-08,2019-01,53,N,90,ok,500,1350,90000,2000,3000,10,16
    i,i,2020-09,2019-01,52,N,90,ok,500,1400,90000,2000,3000,11,17
    i,i,2020-10,2019-01,51,N,90,ok,500,1450,90000,2000,3000,12,18
    j,j,2020-01,2019-01,60,S,0,ok,0,1000,90000,2000,3000,3,9
    j,j,2020-02,2019-01,59,S,0,ok,0,1050,90000,2000,3000,4,10
    j,j,2020-03,2019-01,58,S,0,ok,0,1100,90000,2000,3000,5,11
    j,j,2020-04,2019-01,57,S,0,ok,0,1150,90000,2000,3000,6,12
    j,j,2020-05,2019-01,56,S,0,ok,0,0,90000,2000,3000,7,13
    j,j,2020-06,2019-01,55,S,0,ok,0,0,90000,2000,3000,8,14
    j,j,2020-07,2019-01,54,S,0,ok,0,0,90000,2000,3000,9,15
    j,j,2020-08,2019-01,53,S,0,ok,0,0,90000,2000,3000,10,16
    j,j,2020-09,2019-01,52,S,0,ok,0,0,90000,2000,3000,11,17
    j,j,2020-10,2019-01,51,S,0,ok,0,0,90000,2000,3000,12,18
  series.csv: |
    zone,area,month,seen,jobless
    N,S,2020-01,2020-10,0
    N,S,2020-02,2020-09,1
    N,S,2020-03,2020-08,2
    N,S,2020-04,2020-07,3
    N,S,2020-05,2020-06,4
    N,S,2020-06,2020-05,5
    N,S,2020-07,2020-04,6
    N,S,2020-08,2020-03,7
    N,S,2020-09,2020-02,8
    N,S,2020-10,2020-01,9
    S,N,2020-01,2020-10,10
    S,N,2020-02,2020-09,11
    S,N,2020-03,2020-08,12
    S,N,2020-04,2020-07,13
    S,N,2020-05,2020-06,14
    S,N,2020-06,2020-05,15
    S,N,2020-07,2020-04,16
    S,N,2020-08,2020-03,17
    S,N,2020-09,2020-02,18
    S,N,2020-10,2020-01,19
  small.csv: |
    key,pair,month,x,y,band,bad,worse
    0,0,2020-01,0.13,0.98,0,1,1
    1,0,2020-02,0.76,1.02,1,0,0
    2,1,2020-03,0.50,0.94,2,0,0
    3,1,2020-04,0.65,1.44,0,0,0
    4,2,2020-05,0.09,0.12,1,0,0
    5,2,2020-06,0.84,1.27,2,1,0
    6,3,2020-07,0.76,0.76,0,0,0
    7,3,2020-08,0.45,1.17,1,0,1
    8,4,2020-09,0.23,1.17,2,0,0
    9,4,2020-10,0.90,0.93,0,0,0
    10,5,2020-11,0.03,0.57,1,1,0
    11,5,2020-12,0.94,1.32,2,0,0
    12,6,2020-01,0.22,0.64,0,0,0
    13,6,2020-02,0.03,0.25,1,0,0
    14,7,2020-03,0.44,0.93,2,0,1
    15,7,2020-04,0.23,0.46,0,1,0
    16,8,2020-05,0.22,0.68,1,0,0
    17,8,2020-06,0.29,0.31,2,0,0
    18,9,2020-07,0.84,1.39,0,0,0
    19,9,2020-08,0.64,0.83,1,0,0
    20,10,2020-09,0.99,1.85,2,1,0
    21,10,2020-10,0.12,0.45,0,0,1
    22,11,2020-11,0.72,1.43,1,0,0
    23,11,2020-12,0.94,1.36,2,0,0
    24,12,2020-01,0.83,1.50,0,0,0
    25,12,2020-02,0.30,0.89,1,1,0
    26,13,2020-03,0.88,1.73,2,0,0
    27,13,2020-04,0.51,1.09,0,0,0
    28,14,2020-05,0.03,0.28,1,0,1
    29,14,2020-06,0.80,1.21,2,0,0
    30,15,2020-07,0.17,0.72,0,1,0
    31,15,2020-08,0.70,1.38,1,0,0
    32,16,2020-09,0.37,0.81,2,0,0
    33,16,2020-10,0.51,1.29,0,0,0
    34,17,2020-11,0.52,0.91,1,0,0
    35,17,2020-12,0.49,0.52,2,1,1
    36,18,2020-01,0.04,0.75,0,0,0
    37,18,2020-02,0.98,1.58,1,0,0
    38,19,2020-03,0.39,0.56,2,0,0
    39,19,2020-04,0.50,1.48,0,0,0
    40,20,2020-05,0.77,1.31,1,1,0
    41,20,2020-06,0.86,1.09,2,0,0
    42,21,2020-07,0.51,1.47,0,0,1
    43,21,2020-08,0.58,1.04,1,0,0
    44,22,2020-09,0.27,0.82,2,0,0
    45,22,2020-10,0.96,0.96,0,1,0
    46,23,2020-11,0.78,1.60,1,0,0
    47,23,2020-12,0.89,1.63,2,0,0
  zones.csv: |
    zone,part
    N,one
    S,one
  bands.csv: |
    band,label
    0,low
    1,middle
    2,high
  defaults.csv: |
    id,default_date,later,ead,gross,ended,back,owed,yield
    1,2020-01-01,2020-02-01,1000,1100,2020-09-01,,,0.1
    2,2020-01-01,2020-02-01,1000,1100,,2020-04-01,900,0.1
    2,2020-06-01,2020-07-01,900,1100,,,,0.1
    3,2021-06-01,2021-07-01,1000,1100,2021-09-01,,,0.1
  flows.csv: |
    id,date,booked,recovery,sale,cost,fee,lent
    1,2020-03-01,2020-12-01,1200,5,10,1,50
    2,2020-08-01,2020-05-01,100,5,10,1,0
    2,2022-03-01,2022-03-01,100,5,10,1,0
    3,2021-08-01,2021-08-01,0,5,90,1,0
  source.yaml: "path: a b.csv"
  a b.csv: "x\n1\n"
setup:
  - prep convert series.csv --where "zone = 'N'" --derive x=jobless*jobless -o north.csv
cases:
  - command: prep cohort
    bases:
      - history.csv --id account --date month --dpd dpd --status state --as-of 2020-03 --window 5 -o out/a.csv
    options:
      - --every 1
      - --every 9
      - --window 2
      - --lookback 2
      - --allow-gaps
      - --balance owed
      - --dpd-unit months
      - --dpd-limit 60
      - --default-status CO
      - --default-when 'overdue > 0'
      - --default-on-exit 60
      - --obligor owner
      - --past-due overdue
      - --min-past-due 10
      - --min-past-due-share 0.9
      - --dpd overdue
      - --excel-safe
      - --require n<0
  - command: prep cohort
    bases:
      - history.csv --id account --date month --dpd dpd --past-due overdue --as-of 2020-03 --window 5 -o out/a.csv
    options:
      - --status state
      - --balance owed
      - --min-past-due 10
      - --min-past-due-share 0.9
  - command: prep cohort
    bases:
      - history.csv --id account --date month --default-when 'dpd >= 90' --as-of 2020-03 --window 5 -o out/a.csv
    options:
      - --dpd-limit 80
      - --obligor owner
      - --status state
  - command: prep cohort
    bases:
      - history.csv --id account --date month --dpd dpd --as-of 2020-05 --window 4 -o out/a.csv
    options:
      - --probation 2
  - command: prep defaults
    bases:
      - history.csv --id account --date month --dpd dpd --status state -o out/a.csv
    options:
      - --horizon 1
      - --allow-gaps
      - --balance owed
      - --dpd-unit months
      - --dpd-limit 60
      - --default-status CO
      - --default-when 'overdue > 0'
      - --default-on-exit 60
      - --probation 2
      - --obligor owner
      - --past-due overdue
      - --min-past-due 10
      - --min-past-due-share 0.9
      - --dpd overdue
      - --excel-safe
      - --require n<0
  - command: prep defaults
    bases:
      - history.csv --id account --date month --dpd dpd --past-due overdue -o out/a.csv
    options:
      - --status state
      - --balance owed
      - --min-past-due 10
      - --min-past-due-share 0.9
  - command: prep defaults
    bases:
      - history.csv --id account --date month --default-when 'dpd >= 90' -o out/a.csv
    options:
      - --dpd-limit 80
      - --probation 2
      - --obligor owner
      - --status state
  - command: prep ccf
    bases:
      - history.csv --id account --date month --dpd dpd --status state --horizon 2 -o out/a.csv
    options:
      - --drawn owed
      - --limit line
      - --horizon 1
      - --exact-horizon
      - --zero-balance repaid
      - --allow-gaps
      - --balance owed
      - --dpd-unit months
      - --dpd-limit 60
      - --default-status CO
      - --default-when 'overdue > 0'
      - --default-on-exit 60
      - --probation 2
      - --obligor owner
      - --past-due overdue
      - --min-past-due 10
      - --min-past-due-share 0.9
      - --dpd overdue
      - --excel-safe
      - --require n<0
      - --chart out/a.svg
  - command: prep ccf
    bases:
      - history.csv --id account --date month --dpd dpd --past-due overdue --horizon 2 -o out/a.csv
    options:
      - --status state
      - --balance owed
      - --min-past-due 10
      - --min-past-due-share 0.9
  - command: prep ccf
    bases:
      - history.csv --id account --date month --default-when 'dpd >= 90' --horizon 2 -o out/a.csv
    options:
      - --dpd-limit 80
      - --probation 2
      - --obligor owner
      - --status state
  - command: prep ccf
    bases:
      - history.csv --id account --date month --dpd dpd --drawn balance --horizon 2 -o out/a.csv
    options:
      - --balance owed
      - --balance absent
  - command: prep panel
    bases:
      - history.csv --id account --date month --dpd dpd --status state -o out/a.csv
    options:
      - --section zone
      - --frequency month
      - --basis stock
      - --mean age
      - --share 'late=dpd>0'
      - --join zones.csv
      - --on zone
      - --series-section area
      - --series-period seen
      - --allow-gaps
      - --balance owed
      - --dpd-unit months
      - --dpd-limit 60
      - --default-status CO
      - --default-when 'overdue > 0'
      - --default-on-exit 60
      - --probation 2
      - --obligor owner
      - --past-due overdue
      - --min-past-due 10
      - --min-past-due-share 0.9
      - --dpd overdue
      - --excel-safe
  - command: prep panel
    bases:
      - history.csv --id account --date month --dpd dpd --past-due overdue -o out/a.csv
    options:
      - --status state
      - --balance owed
      - --min-past-due 10
      - --min-past-due-share 0.9
  - command: prep panel
    bases:
      - history.csv --id account --date month --default-when 'dpd >= 90' -o out/a.csv
    options:
      - --dpd-limit 80
      - --probation 2
      - --obligor owner
      - --status state
  - command: prep panel
    bases:
      - history.csv --id account --date month --dpd dpd --section zone --series series.csv --basis stock -o out/a.csv
    options:
      - --series-section area
      - --series-period seen
      - --probation 2
      - --default-on-exit 60
      - --balance owed
  - command: prep panel
    bases:
      - history.csv --id account --date month --dpd dpd --section zone -o out/a.csv
    options:
      - --series series.csv
  - command: prep lifetime
    bases:
      - history.csv --id account --date month --dpd dpd --status state -o out/a.csv
    options:
      - --spells
      - --book 2020-05
      - --keep zone
      - --age older
      - --opened since
      - --months-left left
      - --zero-is-repaid
      - --repeat-defaults
      - --section zone
      - --series-section area
      - --series-period seen
      - --allow-gaps
      - --balance owed
      - --dpd-unit months
      - --dpd-limit 60
      - --default-status CO
      - --default-when 'overdue > 0'
      - --default-on-exit 60
      - --probation 2
      - --obligor owner
      - --past-due overdue
      - --min-past-due 10
      - --min-past-due-share 0.9
      - --dpd overdue
      - --excel-safe
      - --require n<0
  - command: prep lifetime
    bases:
      - history.csv --id account --date month --dpd dpd --past-due overdue -o out/a.csv
    options:
      - --status state
      - --balance owed
      - --min-past-due 10
      - --min-past-due-share 0.9
  - command: prep lifetime
    bases:
      - history.csv --id account --date month --default-when 'dpd >= 90' -o out/a.csv
    options:
      - --dpd-limit 80
      - --probation 2
      - --obligor owner
      - --status state
  - command: prep lifetime
    bases:
      - history.csv --id account --date month --dpd dpd --book 2020-07 -o out/a.csv
    options:
      - --keep zone
      - --age older
      - --opened since --rename age=term
      - --months-left left
      - --zero-is-repaid
      - --repeat-defaults
      - --obligor owner
      - --status state
      - --balance absent
  - command: prep lifetime
    bases:
      - history.csv --id account --date month --dpd dpd --section zone --series series.csv -o out/a.csv
      - history.csv --id account --date month --dpd dpd --section zone --series series.csv --book 2020-05 -o out/a.csv
    options:
      - --series series.csv
      - --series-section area
      - --series-period seen
  - command: prep lifetime
    bases:
      - history.csv --id account --date month --dpd dpd --book 2020-05 -o out/a.csv
    options:
      - --probation 2
  - command: prep lifetime
    bases:
      - history.csv --id account --date month --dpd dpd --spells -o out/a.csv
    options:
      - --book 2020-05
      - --series series.csv
      - --section zone
      - --keep zone
      - --age older
      - --months-left left
      - --zero-is-repaid
      - --repeat-defaults
  - command: prep workout
    bases:
      - defaults.csv --cashflows flows.csv --id id -o out/a.csv
      - defaults.csv --cashflows flows.csv --id id --cured back --drawing lent --clip -o out/a.csv
    options:
      - --rate 10%
      - --rate yield
      - --cutoff 6
      - --as-of 2021-01
      - --merge-within 9
      - --project-open
      - --drawings-in-ead
      - --floor-at-zero
      - --clip
      - --default-date later
      - --ead gross
      - --closed ended
      - --cured back
      - --cure-balance owed
      - --date booked
      - --recovery sale
      - --cost fee
      - --drawing lent
      - --excel-safe
      - --require n<0
      - --chart out/a.svg
  - command: prep split
    bases:
      - small.csv --train out/a.csv --test out/b.csv
      - small.csv --date month --test-from 2020-09 --train out/a.csv --test out/b.csv
      - small.csv --stratify bad --sample 30 --undersample --train out/a.csv --test out/b.csv
    options:
      - --test-share 0.5
      - --stratify worse
      - --group pair
      - --sample 20
      - --undersample
      - --date month
      - --test-from 2020-06
      - --gap 3
      - --seed 2
      - --excel-safe
  - command: prep split
    bases:
      - small.csv --stratify worse --sample 45 --train out/a.csv --test out/b.csv
    options:
      - --event 0
  - command: prep split
    bases:
      - small.csv --stratify worse --sample 45 --undersample --train out/a.csv --test out/b.csv
    options:
      - --event 0
  - command: prep profile
    bases:
      - small.csv
      - small.csv --target bad
    options:
      - --target worse
      - --event 0
      - --features x,y
      - --categorical band
      - --max-correlation 0.1
      - --section band
      - --lags 1
      - --require n<0
      - --chart out/a.svg
  - command: prep profile
    bases:
      - panel.csv --features income,fico --target default_rate --section region --period period
    options:
      - --lags 1
  - command: prep profile
    bases:
      - north.csv --target jobless --features jobless,x
    options:
      - --period month
  - command: prep convert
    bases:
      - small.csv -o out/a.csv
      - small.csv --join bands.csv --on band -o out/a.csv
    options:
      - --where 'x > 0.5'
      - --derive z=2*x
      - --keep key,x
      - --excel-safe
      - --require n<0
  - command: prep convert
    bases:
      - small.csv -o out/a.csv
    options:
      - --join bands.csv
      - --on band
  - command: prep files
    bases:
      - source.yaml -o out/files.txt
    options:
      - --make
