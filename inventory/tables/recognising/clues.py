"""Words inside a heading that hint at its meaning. A clue counts only where the column's values agree with it.

Each is searched for in the heading's words, in small letters and without accents, so a stem serves many languages.
"""

import re
from functools import lru_cache

from inventory.tables.cells.text import words


class Clue:
    def __init__(self, stems: str) -> None:
        """`stems` are patterns with commas between, each of which starts a word unless it begins with `.*`."""
        self._pattern = re.compile(r"\b(?:" + "|".join(stem.strip() for stem in stems.split(",")) + ")")

    def __call__(self, heading: str) -> bool:
        return self._pattern.search(_spoken(heading)) is not None


@lru_cache(maxsize=4096)
def _spoken(heading: str) -> str:
    return " ".join(words(heading[:200]))


LOT = Clue(
    r"production( no| number| id)?$, "
    r"job, work ?ord, wo\b, w o\b, mo\b, lot\b, lott, traveller, traveler, ticket, .*auftrag, ord(er|re|ine|en|em), "
    r"fa\b, odl\b, odp\b, commess, zlecen, zakaz, .*order\b, is emri, rendel, заказ, парти"
)
PART = Clue(
    r"part\b, item, produ[ck]t(s|o)?\b, prodott, produto, .*arti[ck], material, sku, drawing, zeichn, .*teil\b, "
    r"peca, wyrob, indeks, dil\b, vyrob, onderde, parca, cikk, детал, издели"
)
QUANTITY = Clue(
    r"qty, qnty, quant, q ?ta\b, qtd, qte, .*menge, anzahl, stuckzahl, cant(id|it|\b), pieces, pcs, pezzi, units\b, "
    r"piezas$, bucati$, sztuk, kusy$, stuks$, "
    r"ks$, szt$, kpl$, db$, ilosc, mnozstv, pocet, aantal, antal, adet, miktar, mennyis, darab, количеств, кол во"
)
STEP = Clue(r"op\b, opr, oper, seq, step, vrg, vorg, afo\b, fase\b, krok, stap\b, bewerking, операци")
SETUP = Clue(
    r"regla, ajust, pregat, stallt, set ?up, make ?ready, ru(e)?st(?!en\w), attrezz, prepar, "
    r"przezbr, tpz, serizen, omstel, instel, наладк"
)
PER_PIECE = Clue(r"cycl, cicl, zykl, cykl, ta[kc]t, unitar, stuc?k, piece, each, jednostk, tj\b, штучн")
PER_LOT = Clue(r"fix, expected, required, budget, allowed, dur[ae], dauer, duur, czas trwania, trvani, load\b")
PLANNED = Clue(r"est\b, estim, expect, plan, required, budget, quoted, std\b, standard, soll, vorgabe, prev[iu]")
ESTIMATED = Clue(r"est\b, estim, budget, quoted")
TOTAL = Clue(r"total, tot\b, sum\b, summe, gesamt, overall, razem, celk, totaal, итого, всего")
RUN = Clue(r"run, machining, process, prod\b, bearbeit, lauf, lavoraz, usinage")
NOT_RUN = Clue(
    r"queue, wait, move, trans, lead, tear, down, cool, dry, cur(e|ing), warte, liege, attente, espera, attesa, "
    r"labou?r, person, remain, rest, left"
)
PAST = Clue(
    r"act\b, actual, ist\b, done, complet, confirm, finished, scrap, reject, shipped, received, produced, good, "
    r"booked, logged, spent, ruckgem, gut, ausschuss, fertig\b, real, consunt, scart, rebut, hech"
)
NOT_THE_LOT_SIZE = Clue(r"base, basis, per\b, stock, hand\b, bestand, box, pack, pallet, min\b, max\b")
MONEY = Clue(r"cost, price, value, amount, eur, usd, gbp, wage, kost, preis, satz, wert, prix, cout, preci, prezz, cen")
BASE = Clue(r"base\b, basis, bezug, per\b, pro\b, je\b")
DUE = Clue(
    r"due, req, need, want, promis, ship, deliver, deadline, commit, target, dock, dispatch, despatch, must, etd, "
    r"eta\b, (finish|complete|ready|done) by, .*termin\b, liefer, .*wunsch, fallig, frist, bedarf, versand, livr, "
    r"echean, delai, besoin, souhait, entreg, venc, requer, prazo, consegn, scaden, richiest, dostaw, dodan, lever, "
    r"teslim, termen, hatarid, срок, отгрузк"
)
OTHER_DATE = Clue(
    r"creat, enter, entry, order(ed)?\b, start, begin, releas, receiv, modif, chang, updat, print, issue, post, last, "
    r"open, invoic, book, material, shipped, delivered, erstell, angelegt, erfass, eingang, bestell, auftragsdat, "
    r"freigabe, geandert, .*start, debut, command, inici, inizi, pedido, ordine, emis, zamow, objedn, date$, "
    r"expir, warrant, valid, servic, calibrat, inspect, gultig, ablauf, garant"
)
WEEK = Clue(
    r".*week, .*vecka, viikko, uge\b, uke\b, hafta, "
    r"wk\b, cw\b, kw\b, .*woche, semaine, semana, settimana, saptam, tydz, tyden, недел"
)
PRIORITY = Clue(
    r"prio, prty, pri\b, urgen, .*dringlich, rush, hot( job| order| list| lot)?$, "
    r"expedite, spoed, eilig, pilnosc, oncelik, приоритет"
)
STEP_STATUS = Clue(r"op\b, oper, routing, step, task, vorgang, arbeitsg, ag\b, fase, phase")
OTHER_STATUS = Clue(
    r"materi, matl, component, stock, tool, werkzeug, qualit, inspect, pruf, pay, invoic, draw, program"
)
ASSEMBLY = Clue(r"asm, assy, assembl, sub\b, subass, baugruppe, ensemble, conjunto, assieme, zespo, level, stufe")
LEVEL = Clue(r"level, .*stufe, ebene, niveau, nivel, livello")
PARENT = Clue(r"parent, next higher, ubergeord, ober, padre, pere")
ALTERNATIVE = Clue(r"alt\b, alternat, ausweich")
HOLIDAY = Clue(
    r".*holiday, closure, closed days, shutdown, non ?working, days? off, .*feiertag, .*ferien, betriebsruhe, "
    r"schliesstag, ferie, fermeture, festiv, feriado, chiusur, sarbator, zile libere, swiet, dni wolne, svat[ek], "
    r"no laborable, inhabil, (betriebs|werks)kalender, (plant|shop|factory|days?) closed, geschlossen$, "
    r".*feestdag, helgdag, tatil, unnep, праздни"
)
FEAST = Clue(
    r"christmas, easter, good friday, new year, thanksgiving, boxing day, (labou?r|independence|memorial|may) day, "
    r"weihnacht, oster, karfreitag, neujahr, pfingst, noel, paques, navidad, pascua, natale, pasqua, craciun, pasen"
)
THOUSANDS = Clue(r"1?000s?\b, thousand, tsd, tausend, k\b, mille, miles")
EXPECTED = Clue(r"expected, required")
CHANGEOVER = Clue(r"change, set ?up, .*ru(e)?st, .*wechsel, cambio, attrezz, przezbr, omstel, schimb, regla, matri")
CLOSED = Clue(
    r"closed, done, finished, complete, shipped, delivered, invoiced, cancel, archiv, histor, old\b, backup, "
    r"erledigt, abgeschlossen, geschlossen, fertig(e)?\b, geliefert, storn, alt(e)?\b, termine, clos\b, clotur, "
    r"solde, livre, cerrad, terminad, finaliza, entregad, chius, evas, conclu, fechad, inchis, zakoncz, zamkn, "
    r"gesloten, afgerond, hotov, закрыт, архив"
)
CURRENT = Clue(
    r"open, current, active, live, new\b, today, wip, export, list, all\b, offen, aktuell, laufend, ouvert, cours, "
    r"abiert, actual, apert, deschis"
)
TIME = Clue(
    r"tps\b, .*time, .*zeit, .*dauer, temp[so], tiempo, timp, czas, cas\b, .*tijd, .*tid\b, sure\b, ido\b, врем, durat"
)
NOT_DUE = Clue(r".*start, begin, debut, inici, inizi, material, shipped, delivered, actual, last, creat, requisit")
PERSON = Clue(
    r"employee, person, operator, worker, staff, mitarbeit, employe, salari, emplead, dipendent, angajat, operateur, "
    r"operario, pracown, medewerk, werknem, colaborad, funcionari, zamestnan, anstalld, сотрудник, работник, фио"
)
FIRST_NAME = Clue(r"first ?name, given ?name, forename, vorname, prenom, voornaam, imie$, prenume, fornamn, nombre$")
LAST_NAME = Clue(
    r"last ?name, surname, family ?name, ^name$, nachname, familienname, ^nom$, achternaam, nazwisko, ^nume$, "
    r"efternamn, apellido"
)
HEADCOUNT = Clue(
    r"required, needed, target, head ?count, count\b, cover(age|ed)?\b, minimum, number of, no of, present$, "
    r"soll\b, ist$, anzahl, bedarf, besetzung, effectif, besoin, requis, necesari, aantal"
)
SKILLS = Clue(
    r"skill, [ck]ompeten, qualifi[ck]ations? ?matri, kwalifi, kvalifi, polyval, polival, umiejet, vaardig, навык, "
    r"квалифи"
)
BREAK = Clue(r"break, lunch, .*pause, pausa, pauza, descanso, przerw, mainten, wartung")
STATUS = Clue(r".*status, stat(o|e|ut)?\b, stan\b, stav\b, stare\b, estado, etat, .*zustand, situa[cz], durum, статус")
WORKING = Clue(r"^(a[ck]tiv|attiv|actie?f|ok|up|available|running|idle|ready|in (use|service|betrieb)|operational)")
SCHEDULED = Clue(r".*start, begin, debut, inici, inizi, sched, plann, end\b, .*ende\b, finish, fin\b, expir, valid")
WAIT = Clue(r"queue, wait, cool, dry, cur(e|ing), warte, liege, attente, espera, attesa, wacht, oczek, ceka")
AT_ONCE = Clue(r"ca[vw]it, cavidad, kavit, impront, empreint, nest(s|er)?$, up$, .*per (cycle|shot|stroke|load)")
BATCH = Clue(r"(lot|batch) ?(size|q), losgr, lott?[oe]\b, taille, qty, quant, .*menge, cantid, ilosc, aantal, antal")
REPEAT = Clue(
    r"repeat, recur, every, each, weekly, daily, monthly, wochentl, taglich, jede, hebdo, semanal, settimanal"
)
LAST_DAY = Clue(
    r"to\b, until, till, thr, last, end, .*ende, bis, fin, au?\b, al\b, hasta, tot\b, t m, do\b, pana, ate\b"
)
VERSION = Clue(r"versi, variant, rev\b, revis, alternat, valid, gultig, wersj")
# What lists carry along for people, and what no plan depends on.
NO_EFFECT = Clue(
    r"descr, .*bezeichn, beschreib, omschr, opis, popis, libell, designat, text, name, note, remark, comment, bemerk, "
    r"custom, client, klant, klient, kund, suppl, vendor, operator, employ, worker, crew, planner, mitarbeit, "
    r"line$, pos\b, position, rev\b, revis, version, index, draw, zeichn, tool, werkzeug, program, po\b, phone, zip, "
    r"weight, .*gewicht, peso, poids, waga, vikt, kg\b, length, lange, width, breite, height, thick, diam, mm\b, "
    r"k ?w$, plant, werk$, site, compan, locat, wareh, bin\b, hall, dep(t|art), year, baujahr, colou?r, rate$, "
    r"serial, id$"
)
NOTE = Clue(r"not[ea], remark, comment, .*bemerk, kommentar, hinweis, observa, remarque, opmerk, uwag, pozn, info")
STOPPED = Clue(
    r"cancel, on hold, ^hold\b, do not (run|start|make), ^(done|finished|shipped|completed?)$, storn, gesperrt, "
    r"^erledigt$, annul, anulad, anulow, suspend, sospes, bloque"
)
PASSES = Clue(r"passes, coats, repeats, repetit, durchg(a|ae)nge, durchl(a|ae)ufe, wiederhol, pasadas, passate")
