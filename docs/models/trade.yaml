# Members of the model family on directed, weighted or plain world trade in 2011.
datasets:
  gdp: &trade
    trade: data/trade/oec_2011.csv
    gdp: data/gdp/wdi_2016-07.csv
    distances: data/distances/dist_cepii.zip
    directed: true
  exponents: &exponents {<<: *trade, fitness_exponent: fit, distance_exponent: fit}
  reciprocal: {<<: *exponents, reciprocity: true}
  degrees: {<<: *trade, fit: degrees, distance_exponent: fit}
  strengths: {<<: *trade, fit: strengths, distance_exponent: fit, weighted: true}
