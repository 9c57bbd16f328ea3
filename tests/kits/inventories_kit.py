"""One small inventory, in each of the forms that are read."""

import gzip

RIGS, TANKS = "2310000220", "2310010200"
PLAIN = f"fips,scc,pollutant,tons\n08045,{RIGS},NOX,1200.5\n08123,{RIGS},NOX,30\n08123,{TANKS},VOC,4\n"
ROWS = [["08045", RIGS, "NOX", 1200.5], ["08123", RIGS, "NOX", 30], ["08123", TANKS, "VOC", 4]]


def ff10_line(fips, scc, pollutant, tons, months=(), tribe=""):
    fields = ["US", fips, tribe, "", "", scc, "", pollutant, tons, *[""] * 11, *months]
    return ",".join(map(str, fields + [""] * (45 - len(fields)))) + "\n"


def ida_line(fips, scc, *tons):
    return f"{int(fips[:2]):2}{int(fips[2:]):3}{scc}" + "".join(f"{value:>10}{'':37}" for value in tons) + "\n"


FF10 = "#FORMAT=FF10_NONPOINT\n#COUNTRY US\n#YEAR 2002\n"
FORMS = {
    "plain": PLAIN,
    "FF10": FF10 + "".join(ff10_line(*row) for row in ROWS),
    "FF10 with names": FF10 + "country_cd,region_cd,tribal_code\n" + "".join(ff10_line(*row) for row in ROWS),
    "ORL": "#ORL NONPOINT\n#YEAR 2002\n" + "".join(f'{f},"{s}",-9,-9,02,-9,{p},{t},-9\n' for f, s, p, t in ROWS),
    "ORL from a spreadsheet": "#ORL NONPOINT;;\n"
    + "".join(f"{f};{s};;;2;;{p};{t:_.1f};-9\n".replace(".", ",").replace("_", ".") for f, s, p, t in ROWS),
    "IDA": "#IDA\n#TYPE Area Source Inventory\n#POLID NOX VOC\n"
    + ida_line("08045", RIGS, 1200.5, "") + ida_line("08123", RIGS, 30, "") + ida_line("08123", TANKS, "", 4),
    "EPA export": "epa region code,state,fips state code,tribal name,fips code,county,pollutant code,pollutant desc,"
    "scc,total emissions,emissions uom\n"
    f"8,CO,8,,8045,Garfield,NOX,Nitrogen Oxides,{RIGS},1200.5,TON\n"
    f"8,CO,8,,8123,Weld,NOX,Nitrogen Oxides,{RIGS},60000,LB\n"
    f"8,CO,8,,8123,Weld,VOC,Volatile Organic Compounds,{TANKS},4,TON\n",
    "a column per pollutant": "Oil and gas emissions, tons per year\n\nState,County,SCC,NOx,VOC,Total\n"
    f'CO,Garfield,{RIGS},"1,200.5",,"1,200.5"\nCO,Garfield Total,,"1,200.5",,\n'
    f'CO,Weld,{RIGS},30,-,30\nCO,Weld,{TANKS},,4,4\n'
    'Grand Total,,,"1,230.5",4,"1,234.5"\n* Draft figures\n',
    "semicolons and decimal commas": PLAIN.replace(",", ";").replace("1200.5", "1.200,5"),
    "zeros lost": PLAIN.replace("\n08", "\n8").replace(RIGS, RIGS + ".0").lower(),
    "UTF-16": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "gzip": gzip.compress(PLAIN.encode()),
}  # fmt: skip
