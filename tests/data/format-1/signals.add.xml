<?xml version="1.0" encoding="UTF-8"?>
<additional>
    <tlLogic id="A" type="static" programID="intergreen" offset="8">
        <phase duration="5" state="gGgrrrgGgrrrrGrG"/>
        <phase duration="5" state="gGgrrrgGgrrrrrrr"/>
        <phase duration="3" state="yyyrrryyyrrrrrrr"/>
        <phase duration="1" state="rrrrrrrrrrrrrrrr"/>
        <phase duration="3" state="rrrgGrrrrgGrGrGr"/>
        <phase duration="12" state="rrrgGrrrrgGgGrGr"/>
        <phase duration="3" state="rrrgGgrrrgGgGrGr"/>
        <phase duration="2" state="rrrgGgrrrgGgGrrr"/>
        <phase duration="4" state="rrrgGgrrrgGgrrrr"/>
        <phase duration="3" state="rrryyyrrryyyrrrr"/>
        <phase duration="1" state="rrrrrrrrrrrrrrrr"/>
    </tlLogic>
    <tlLogic id="B" type="static" programID="intergreen" offset="29">
        <phase duration="5" state="gGgrrrgGgrrrrGrG"/>
        <phase duration="5" state="gGgrrrgGgrrrrrrr"/>
        <phase duration="3" state="yyyrrryyyrrrrrrr"/>
        <phase duration="1" state="rrrrrrrrrrrrrrrr"/>
        <phase duration="20" state="rrrgGgrrrgGgGrGr"/>
        <phase duration="4" state="rrrgGgrrrgGgrrrr"/>
        <phase duration="3" state="rrryyyrrryyyrrrr"/>
        <phase duration="1" state="rrrrrrrrrrrrrrrr"/>
    </tlLogic>
    <tlLogic id="C" type="static" programID="intergreen" offset="13">
        <phase duration="5" state="gGgrrrgGgrrrrGrG"/>
        <phase duration="5" state="gGgrrrgGgrrrrrrr"/>
        <phase duration="3" state="yyyrrryyyrrrrrrr"/>
        <phase duration="1" state="rrrrrrrrrrrrrrrr"/>
        <phase duration="1" state="rrrgGgrrrgGrGrGr"/>
        <phase duration="13" state="rrrgGgrrrgGgGrGr"/>
        <phase duration="3" state="rrrgGgrrrgGgrrGr"/>
        <phase duration="5" state="rrrgGgrrrgGgrrrr"/>
        <phase duration="2" state="rrrGGgrrrgGgrrrr"/>
        <phase duration="3" state="rrryyyrrryyyrrrr"/>
        <phase duration="1" state="rrrrrrrrrrrrrrrr"/>
    </tlLogic>
</additional>
