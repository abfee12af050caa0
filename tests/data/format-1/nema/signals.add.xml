<?xml version="1.0" encoding="UTF-8"?>
<additional>
    <tlLogic id="1" type="NEMA" programID="intergreen" offset="82">
        <param key="ring1" value="1,2,0,4"/>
        <param key="ring2" value="5,6,0,8"/>
        <param key="barrierPhases" value="4,8"/>
        <param key="barrier2Phases" value="2,6"/>
        <param key="total-cycle-length" value="88"/>
        <param key="coordinate-mode" value="true"/>
        <param key="controllerType" value="TS2"/>
        <param key="minRecall" value="2,4,6,8"/>
        <param key="maxRecall" value=""/>
        <param key="fixForceOff" value="false"/>
        <param key="detector-length" value="25"/>
        <param key="detector-length-leftTurnLane" value="25"/>
        <phase vehext="3" name="1" state="rrrrrrrrrrrrrG" duration="9.5" minDur="5" maxDur="6" yellow="3" red="2"/>
        <phase vehext="3" name="5" state="rrrrrrrrrGrrrr" duration="9.5" minDur="5" maxDur="6" yellow="3" red="2"/>
        <phase vehext="3" name="2" state="rrrrrrGGGgrrrr" duration="56.2" minDur="15" maxDur="27.2" yellow="4.3" red="1.5"/>
        <phase vehext="3" name="6" state="rrrrrrrrrrGGGr" duration="56.2" minDur="15" maxDur="27.2" yellow="4.3" red="1.5"/>
        <phase vehext="3" name="4" state="GGgrrrrrrrrrrr" duration="8" minDur="6" maxDur="38.5" yellow="3.5" red="2"/>
        <phase vehext="3" name="8" state="rrrGGgrrrrrrrr" duration="8" minDur="6" maxDur="38.5" yellow="3.5" red="2"/>
    </tlLogic>
</additional>
